//! What the guide for models says is true.

use super::run;
use crate::sql::{dialect_guide, guide::added_aggregates};

#[test]
fn the_guide_is_short() {
    assert!(dialect_guide().chars().count() <= 600, "{}", dialect_guide());
}

#[tokio::test]
async fn each_claim_holds() {
    for (claim, sql, expected) in [
        ("true division", "SELECT 7 / 2", "3.5"),
        ("null when dividing by zero", "SELECT age / 0 FROM people LIMIT 1", "null"),
        ("any letter case", "SELECT \"NAME\" FROM \"People\" LIMIT 1", "Ada"),
        ("by code point", "SELECT * FROM (VALUES ('a'), ('é'), ('Z'), ('f')) t ORDER BY 1", "Z;a;f;é"),
        ("Queries run in UTC", "SELECT extract(hour FROM TIMESTAMPTZ '2024-07-01 12:00:00+02')", "10"),
        ("JSON operators work on text", "SELECT '[' || age || ']' ->> 0 FROM people LIMIT 1", "36"),
        ("median", "SELECT median(age) FROM people", "21.5"),
    ] {
        assert!(dialect_guide().contains(claim), "{claim}");
        assert_eq!(run(sql).await.unwrap().1, expected, "{claim}");
    }
}

#[tokio::test]
async fn what_it_warns_of_is_refused() {
    for (claim, sql) in [
        ("not jsonpath", "SELECT jsonb_path_query_first('[1]', '$[0]')"),
        ("no lookaround", "SELECT name ~ 'A(?=d)' FROM people"),
    ] {
        assert!(dialect_guide().contains(claim), "{claim}");
        assert!(run(sql).await.is_err(), "{claim}");
    }
}

#[test]
fn it_names_only_what_postgresql_lacks() {
    assert_eq!(Vec::from_iter(added_aggregates()), ["median"]);
}
