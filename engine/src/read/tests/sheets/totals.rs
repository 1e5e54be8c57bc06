//! Totals and subtotals, and the records that only look like them.

use super::*;

#[tokio::test]
async fn a_total_that_a_line_follows_is_set_aside() {
    let csv = "a,n\nx,3\ny,4\nTotal,7\nEnd\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "a|n / x|3 / y|4");
    assert!(notes(&table).contains("a total"), "{}", notes(&table));
}

#[tokio::test]
async fn a_total_with_an_unknown_label_is_proved_by_its_figures() {
    let csv = "a,n,m\nx,312,17\ny,455,29\nz,71,38\nGuztira,838,84\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "a|n|m / x|312|17 / y|455|29 / z|71|38");
    assert_eq!(possible_totals(&table), [""; 0]);
}

#[tokio::test]
async fn a_total_with_no_label_is_set_aside() {
    let csv = "a,n\nx,120\ny,35\nz,81\n,236\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "a|n / x|120 / y|35 / z|81");
    assert!(notes(&table).contains("total"), "{}", notes(&table));
}

#[tokio::test]
async fn a_total_that_comes_first_is_set_aside() {
    let csv = "a,n\nRazem,9\nx,3\ny,4\nz,2\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "a|n / x|3 / y|4 / z|2");
    assert!(notes(&table).contains("line 2, a total"), "{}", notes(&table));
}

#[tokio::test]
async fn a_total_may_be_off_by_rounding() {
    let csv = "a,n\nx,33\ny,33\nz,33\nTotal,100\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "a|n / x|33 / y|33 / z|33");
}

#[tokio::test]
async fn a_total_among_years_leaves_them_numbers() {
    let csv = "year,n\n2020,3\n2021,4\nTotal,7\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "year|n / 2020|3 / 2021|4");
    assert!(table.columns()[0].kind.is_numeric());
}

#[tokio::test]
async fn subtotals_may_be_nested() {
    let csv = "a,b,n\nG,s,11\nG,h,25\nG Total,,36\nK,p,40\nK Total,,40\nGrand Total,,76\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "a|b|n / G|s|11 / G|h|25 / K|p|40");
    assert!(notes(&table).contains("3 rows of totals"), "{}", notes(&table));
}

#[tokio::test]
async fn subtotals_above_their_parts_name_the_sections() {
    let csv = "a,n\nAll,1893\nFruit,579\nFig,123\nPear,456\nNuts,1314\nPecan,781\nHazel,533\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "section|a|n / Fruit|Fig|123 / Fruit|Pear|456 / Nuts|Pecan|781 / Nuts|Hazel|533");
}

#[tokio::test]
async fn an_average_under_the_total_is_set_aside() {
    let csv = "a,n\nx,3\ny,5\nTotal,8\nAverage,4\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "a|n / x|3 / y|5");
}

#[tokio::test]
async fn a_column_of_zeros_proves_no_total() {
    let csv = "parish,n,m\nHoly Cross,310,0\nSt Mary,95,0\nAll Saints,420,0\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "parish|n|m / Holy Cross|310|0 / St Mary|95|0 / All Saints|420|0");
    assert_eq!(possible_totals(&table), [""; 0]);
}

#[tokio::test]
async fn a_last_record_that_starts_with_a_hash_stays() {
    let csv = "order,n\n#101,5\n#102,7\n#103,\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "order|n / #101|5 / #102|7 / #103|∅");
}

#[tokio::test]
async fn a_record_that_happens_to_be_the_sum_is_kept_and_doubted() {
    let csv = "a,n\nx,12\ny,31\nz,43\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "a|n / x|12 / y|31 / z|43");
    assert_eq!(possible_totals(&table), ["z"]);
}

#[tokio::test]
async fn a_labelled_total_that_does_not_add_up_is_kept_and_doubted() {
    let csv = "a,n\nx,30\ny,40\nSumma,95\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "a|n / x|30 / y|40 / Summa|95");
    assert_eq!(possible_totals(&table), ["Summa"]);
}

#[tokio::test]
async fn a_title_with_the_word_total_is_a_record() {
    let csv = "film,n\nUp,96\nTotal Recall,113\nHeat,170\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "film|n / Up|96 / Total Recall|113 / Heat|170");
    assert_eq!(possible_totals(&table), [""; 0]);
}

#[tokio::test]
async fn a_row_can_be_taken_back() {
    let csv = "a,n\nx,3\ny,4\nTotal,7\n";
    let table = table_with(csv, json!({"keep_rows": [4]})).await;
    assert_eq!(shown(&table), "a|n / x|3 / y|4 / Total|7");
    assert_eq!(possible_totals(&table), [""; 0]);
}

#[tokio::test]
async fn a_row_can_be_set_aside() {
    let csv = "a,n\nx,30\ny,40\nSumma,95\n";
    let table = table_with(csv, json!({"skip_rows": [4]})).await;
    assert_eq!(shown(&table), "a|n / x|30 / y|40");
    assert!(notes(&table).contains("line 4"), "{}", notes(&table));
    assert_eq!(possible_totals(&table), [""; 0]);
}

#[tokio::test]
async fn setting_a_record_aside_does_not_bring_its_total_back() {
    let csv = "a,n\nx,3\ny,4\nz,5\nTotal,12\n";
    let table = table_with(csv, json!({"skip_rows": [3]})).await;
    assert_eq!(shown(&table), "a|n / x|3 / z|5");
}

#[tokio::test]
async fn totals_that_are_kept_on_request_are_doubted() {
    let csv = "a,n\nx,3\ny,4\nTotal,7\n";
    let table = table_with(csv, json!({"keep_total": true})).await;
    assert_eq!(shown(&table), "a|n / x|3 / y|4 / Total|7");
    assert_eq!(possible_totals(&table), ["Total"]);
}

#[tokio::test]
async fn the_outline_gives_each_row_its_role() {
    use crate::read::RowRole::{Data, Header, Note, Title, Total};
    let table = table("Report\n\na,n\nx,3\ny,4\nTotal,7\nSource: us\n").await;
    let roles: Vec<_> = table.outline().iter().map(|row| (row.line, row.role)).collect();
    assert_eq!(roles, [(1, Title), (3, Header), (4, Data), (5, Data), (6, Total), (7, Note)]);
}

#[tokio::test]
async fn random_records_are_never_set_aside() {
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let rows = random.usize(2..60);
        let columns = random.usize(1..4);
        let largest = random.choice([4, 12, 100, 5000]).unwrap();
        let mut csv = format!("name,kind{}\n", [",a", ",b", ",c"][..columns].concat());
        for row in 0..rows {
            csv += &format!("item {row},{}", random.choice(["red", "blue", "green", "grey", ""]).unwrap());
            for _ in 0..columns {
                csv += &if random.u8(..10) == 0 { ",".into() } else { format!(",{}", random.u32(..largest)) };
            }
            csv.push('\n');
        }
        assert_eq!(table(&csv).await.rows, Some(rows), "seed {seed}:\n{csv}");
    }
}

#[tokio::test]
async fn a_grand_total_confirms_the_subtotals_above_their_groups() {
    let csv = "a,n\nEast,35\nAnn,14\nBob,21\nWest,42\nCy,30\nDi,12\nGrand Total,77\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "section|a|n / East|Ann|14 / East|Bob|21 / West|Cy|30 / West|Di|12");
}

#[tokio::test]
async fn the_foot_of_an_invoice_is_set_aside() {
    let csv = "item,price,due\nDesk,120,240\nLamp,35,105\n,Subtotal,345\n,VAT,69\n,Total,414\n";
    let table = table(csv).await;
    assert_eq!(shown(&table), "item|price|due / Desk|120|240 / Lamp|35|105");
}

#[tokio::test]
async fn running_totals_are_kept_and_doubted() {
    let csv = "a,n\nSales,1204\nCosts,-711\nGross,493\nAdmin,-120\nNet,373\n";
    let table = table(csv).await;
    assert_eq!(possible_totals(&table), ["Gross", "Net"]);
}

#[tokio::test]
async fn totals_among_series_that_take_turns_are_doubted() {
    let csv = "land,year,n\nWorld,2019,60006\nWorld,2020,70010\nA,2019,10001\nA,2020,20002\n\
        B,2019,20002\nB,2020,10003\nC,2019,30003\nC,2020,40005\n";
    let table = table(csv).await;
    assert_eq!(table.rows, Some(8));
    assert_eq!(possible_totals(&table), ["World"]);
}

#[tokio::test]
async fn a_small_row_that_is_a_sum_by_chance_stays_under_a_large_total() {
    let table = table("a,n\np,2\nq,3\nr,5\ns,7013\nt,4120\nTotal,11143\n").await;
    assert_eq!(table.rows, Some(5));
}

#[tokio::test]
async fn random_records_under_their_total_all_stay() {
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let largest = |random: &mut fastrand::Rng| random.choice([6, 6, 40, 3000]).unwrap();
        let figures: Vec<u32> = (0..random.usize(3..25)).map(|_| largest(&mut random)).collect();
        let figures: Vec<u32> = figures.into_iter().map(|largest| random.u32(1..largest)).collect();
        let rows: String = figures.iter().enumerate().map(|(row, figure)| format!("item {row},{figure}\n")).collect();
        let csv = format!("a,n\n{rows}Total,{}\n", figures.iter().sum::<u32>());
        assert_eq!(table(&csv).await.rows, Some(figures.len()), "seed {seed}:\n{csv}");
    }
}
