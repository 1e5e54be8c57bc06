//! The words that label a total. They only lower the proof that the arithmetic must give.

use crate::text;

/// In lower case and without accents.
const TOTALS: &str = "total totals subtotal subtotals sum overall totale totali subtotale totaal subtotaal totaux \
    totales totais totalt summe gesamt gesamtsumme gesamtergebnis insgesamt zusammen zwischensumme endsumme suma soma \
    somme somma summa delsumma samlet ialt yhteensa kokku razem ogołem łacznie celkem spolu soucet osszesen ukupno \
    skupaj toplam jumlah tong kopa viso итого всего итог разом усього всього общо укупно συνολο المجموع الإجمالي مجموع \
    סהכ कुल योग รวม 합계 총계 소계";
/// These are totals only as a whole label: `All`, but not `All Saints`.
const WHOLE_LABELS: [&str; 12] =
    ["all", "(all)", "alle", "tous", "ensemble", "todos", "i alt", "both sexes", "σ", "∑", "計", "계"];
/// These scripts put no spaces between words.
const TOTALS_WITHIN: [&str; 9] = ["合计", "总计", "小计", "合計", "総計", "總計", "小計", "総数", "集計"];
/// What may stand beside one of the words in a label that still says no more than "total".
const QUALIFIERS: &str = "grand sub sous general generale geral genel ara cong is общий общии";
const AVERAGES: &str = "average mean avg durchschnitt mittelwert moyenne media promedio gemiddelde medel snitt \
    keskiarvo srednia prumer среднее 平均 평균";
/// A label that starts with one of these names a part of the row above it.
const PARTS: &str = "of which,thereof,davon,darunter,dont,di cui,de los cuales,del cual,dos quais,waarvan,varav,heraf,\
    hvorav,josta,w tym,z toho,в том числе,из них";
/// A label that starts with one of these names a figure that is worked out from other rows.
const RESULTS: &str = "closing balance,ending balance,final balance,net profit,gross profit,net loss,\
    operating profit,net income,operating income,net result,profit before tax,profit after tax,ebit,ebitda,endsaldo,\
    schlusssaldo,neuer saldo,neuer kontostand,jahresuberschuss,betriebsergebnis,rohertrag,solde final,nouveau solde,\
    resultat net,saldo final,saldo finale,beneficio neto,utile netto,lucro liquido,eindsaldo,nettowinst";
const CARRIED: &str = "carried forward,brought forward,balance carried forward,balance brought forward,balance b/f,\
    balance c/f,ubertrag,vortrag,a reporter,riporto,suma anterior,suma y sigue";
const LONGEST_LABEL: usize = 80;

#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Wording {
    Other,
    Average,
    /// As in `Garden Total`, but also in `Total Recall`.
    HasTotal,
    IsTotal,
}

pub(super) fn wording(label: &str) -> Wording {
    if label.len() > LONGEST_LABEL {
        return Wording::Other;
    }
    let label = text::fold(label);
    let label = label.trim_end_matches([':', '：', '*', ' ']);
    if WHOLE_LABELS.contains(&label) || TOTALS_WITHIN.contains(&label) {
        return Wording::IsTotal;
    }
    let mut totals = 0;
    let mut others = 0;
    let mut is_average = false;
    for word in label.split(|character: char| character.is_ascii() && !character.is_ascii_alphabetic()) {
        if word.len() < 2 {
            continue;
        }
        if text::listed(TOTALS, word) || (!word.is_ascii() && TOTALS_WITHIN.iter().any(|total| word.contains(total))) {
            totals += 1;
        } else if !text::listed(QUALIFIERS, word) {
            others += 1;
            is_average |= text::listed(AVERAGES, word);
        }
    }
    match (totals, others) {
        _ if is_average => Wording::Average,
        (0, _) => Wording::Other,
        (_, 0) => Wording::IsTotal,
        _ => Wording::HasTotal,
    }
}

/// Whether a label has a word for a total in it.
pub(in crate::read) fn is_total_label(label: &str) -> bool {
    wording(label) >= Wording::HasTotal
}

/// Whether a label says no more than "total".
pub(in crate::read::regions) fn is_only_total_word(label: &str) -> bool {
    wording(label) == Wording::IsTotal
}

/// As in `of which wages`.
pub(in crate::read::regions) fn is_part_label(label: &str) -> bool {
    starts_with_any(label, PARTS)
}

/// As in `Net profit` or `Closing balance`.
pub(super) fn is_result_label(label: &str) -> bool {
    starts_with_any(label, RESULTS)
}

/// As in `Brought forward`.
pub(super) fn is_carried_label(label: &str) -> bool {
    starts_with_any(label, CARRIED)
}

fn starts_with_any(label: &str, phrases: &str) -> bool {
    if label.is_empty() || label.len() > LONGEST_LABEL {
        return false;
    }
    let label = text::fold(label.trim_start_matches(|first: char| !first.is_alphabetic()));
    let mut rests = phrases.split(',').filter_map(|phrase| label.strip_prefix(phrase));
    rests.any(|rest| !rest.starts_with(char::is_alphabetic))
}
