//! Pivots, statements and other tables whose summaries are no plain sums of their neighbours.

use super::*;

#[tokio::test]
async fn a_pivot_may_have_a_group_of_one_item() {
    let csv = "a,n\nEast,350\nFig,100\nPear,250\nWest,80\nFig,80\nNorth,415\nFig,215\nPlum,200\nGrand Total,845\n";
    let table = table(csv).await;
    assert_eq!(
        shown(&table),
        "section|a|n / East|Fig|100 / East|Pear|250 / West|Fig|80 / North|Fig|215 / North|Plum|200"
    );
    assert_eq!(possible_totals(&table), [""; 0]);
}

#[tokio::test]
async fn a_pivot_with_no_grand_total_has_all_its_subtotals_doubted() {
    let csv = "a,n\nEast,350\nFig,100\nPear,250\nWest,80\nFig,80\nNorth,415\nFig,215\nPlum,200\n";
    let table = table(csv).await;
    assert_eq!(table.rows, Some(8));
    assert_eq!(possible_totals(&table), ["East", "West", "North"]);
    assert!(notes(&table).contains("East, West, North"), "{}", notes(&table));
}

#[tokio::test]
async fn a_pivot_may_have_several_levels() {
    let csv = "a,n\nEU,430\nEast,350\nFig,100\nPear,250\nWest,80\nFig,80\n\
        US,415\nNorth,415\nFig,215\nPlum,200\nGrand Total,845\n";
    let table = table(csv).await;
    assert_eq!(table.rows, Some(5));
    assert_eq!(possible_totals(&table), [""; 0]);
}

#[tokio::test]
async fn a_part_of_another_row_is_doubted() {
    let csv = "Posten,Betrag\nPersonal,5210\ndavon Löhne,4100\nMiete,1320\nStrom,415\nSumme,6945\n";
    let table = table(csv).await;
    assert_eq!(table.rows, Some(4));
    assert_eq!(possible_totals(&table), ["davon Löhne"]);
}

#[tokio::test]
async fn a_total_that_is_carried_over_is_set_aside_twice() {
    let csv = "Tag;Text;Betrag\n13.01.2024;A;100,10\n14.01.2024;B;220,35\n;Übertrag;320,45\n\
        Tag;Text;Betrag\n;Übertrag;320,45\n15.01.2024;C;51,00\n16.01.2024;D;17,00\n;Summe;388,45\n";
    let table = table(csv).await;
    assert_eq!(table.rows, Some(4));
    assert_eq!(possible_totals(&table), [""; 0]);
}

#[tokio::test]
async fn a_closing_balance_is_doubted() {
    let csv = "day,text,out,in,left\n2024-01-03,Rent,500,,500\n2024-01-15,Pay,,2000,2500\n\
        2024-01-20,Food,45.2,,2454.8\n2024-01-31,Closing balance,545.2,2000,2454.8\n";
    let table = table(csv).await;
    assert_eq!(table.rows, Some(4));
    assert_eq!(possible_totals(&table), ["Closing balance"]);
}

#[tokio::test]
async fn a_difference_of_totals_is_doubted_whatever_its_label() {
    let csv = "a,n,m\nGoods,1200,1350\nWork,430,510\nTotal in,1630,1860\nWages,700,760\nRent,210,220\n\
        Total out,910,980\nIrabazia,720,880\n";
    let table = table(csv).await;
    assert_eq!(table.rows, Some(5));
    assert_eq!(possible_totals(&table), ["Irabazia"]);
}

#[tokio::test]
async fn a_record_with_an_id_and_a_missing_label_is_not_doubted() {
    let csv = "id,state,tag,amount,qty\n1,new,a,17.25,9\n2,new,b,1200.31,1\n3,paid,a,34.25,3\n\
        4,new,,1234.56,4\n5,paid,b,5.5,7\n6,new,a,19.99,2\n7,new,b,3.75,5\n8,new,b,8.1,1\n";
    let table = table(csv).await;
    assert_eq!(table.rows, Some(8));
    assert_eq!(possible_totals(&table), [""; 0]);
}

#[tokio::test]
async fn sums_by_chance_under_the_total_of_a_long_table_are_not_doubted() {
    let mut random = fastrand::Rng::with_seed(1);
    let figures: Vec<u32> = (0..2600).map(|_| random.u32(1..1000)).collect();
    let rows: String = figures.iter().enumerate().map(|(row, figure)| format!("c{row},{figure}\n")).collect();
    let table = table(&format!("a,n\nAll,{}\n{rows}", figures.iter().sum::<u32>())).await;
    assert_eq!(table.rows, Some(2600));
    assert_eq!(possible_totals(&table), [""; 0]);
}
