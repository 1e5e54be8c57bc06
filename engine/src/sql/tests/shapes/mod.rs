//! The shapes of query that DataFusion alone refuses. Unless a test says otherwise, the rows are PostgreSQL 15's.

mod clauses;
mod functions;
mod joins;
mod pivots;
mod subqueries;

use super::{Fixture, column_names, rows};
use crate::{Catalog, Source, Table};

const TEAMS: &str = "id,title,boss\n1,Network,\n2,Desktop,1\n3,Storage,1\n4,,3\n";
const OWNERS: &str = "Team,Owner\n1,Ann\n2,Bob\n9,Cy\n";
const TICKETS: &str = "\
id,team,day,kind,cost,days,labels
1,1,2024-01-02,fault,10,1,wifi lan
2,1,2024-01-05,fault,25,3,lan
3,2,2024-02-01,request,100,7,screen wifi
4,2,2024-03-20,fault,,2,screen
5,1,2024-03-22,query,15,5,
6,,2024-03-23,query,25,3,lan
7,4,2024-03-25,,7,,wifi
8,1,2024-03-28,fault,25,3,lan
";

fn fixture() -> Fixture {
    let mut fixture = Fixture::new();
    let teams = Table { primary_key: vec!["id".into()], ..fixture.engine.read_text("teams", TEAMS) };
    let tickets = fixture.engine.read_text("tickets", TICKETS);
    let owners = fixture.engine.read_text("owners", OWNERS);
    fixture.catalog = Catalog::new(&[Source::new("desk", [teams, tickets, owners])]);
    fixture
}

/// The order of the rows counts.
async fn assert_rows(sql: &str, expected: &str) {
    let answer = fixture().query(sql).await.unwrap_or_else(|error| panic!("{sql}: {error}"));
    assert_eq!(rows(&answer.data), expected, "{sql}");
}

async fn assert_names(sql: &str, expected: &[&str]) {
    assert_eq!(column_names(&fixture().query(sql).await.unwrap().data), expected, "{sql}");
}

async fn assert_refused(sql: &str, advice: &str) {
    let Err(error) = fixture().query(sql).await else { panic!("{sql} ran") };
    assert!(error.message.contains(advice), "{sql}: {error}");
}

async fn warnings(sql: &str) -> String {
    let fixture = fixture();
    let review = fixture.engine.review(&fixture.query(sql).await.unwrap()).await;
    review.doubts().into_iter().map(|warning| warning.text).collect()
}
