//! The same queries must give the same answers in every database.

use super::{Runs, check, sql};

pub const TABLES: &str = r"
    CREATE TABLE teams (team VARCHAR(20) PRIMARY KEY, city VARCHAR(20));
    CREATE TABLE people (id INTEGER PRIMARY KEY, name VARCHAR(20), team VARCHAR(20), score INTEGER,
                         pay DECIMAL(8,2), born DATE, seen TIMESTAMP NULL);
    INSERT INTO teams VALUES ('red', 'Oslo'), ('blue', 'Lima'), ('green', NULL);
    INSERT INTO people VALUES
        (1, 'Ada', 'red', 7, 10.25, '1990-01-31', '2024-03-01 00:00:00'),
        (2, 'ada', 'red', 2, 20.50, '1985-06-15', '2024-03-01 12:30:00'),
        (3, 'Ada ', 'RED', NULL, NULL, NULL, NULL),
        (4, 'O''Neil\''s 5%', 'blue', 0, 0.75, '1990-12-01', '2024-04-02 08:00:00'),
        (5, 'Émile', NULL, 4, 1.00, '2001-02-03', '2023-12-31 23:59:59');";

/// Each runs whole in every database.
const PORTABLE: &[(&str, &str)] = &[
    (
        "SELECT score / 2, 7 / score, 1 / 3 > 0.333333333 FROM people WHERE id IN (1, 4) ORDER BY id",
        "3.5|1.0|true;0.0|null|true",
    ),
    ("SELECT avg(score), count(*), count(score), sum(score), max(born) FROM people", "3.25|5|4|13|2001-02-03"),
    ("SELECT id FROM people ORDER BY score, id", "4;2;5;1;3"),
    ("SELECT id FROM people ORDER BY score DESC LIMIT 2 OFFSET 1", "1;5"),
    ("SELECT id, score AS s FROM people ORDER BY s NULLS FIRST OFFSET 3", "5|4;1|7"),
    ("SELECT id FROM people WHERE name = 'Ada' OR team IN ('BLUE', 'RED') ORDER BY 1", "1;3"),
    ("SELECT count(DISTINCT name), min(name), max(name) FROM people", "5|Ada|Émile"),
    ("SELECT team, count(*) AS n FROM people GROUP BY team ORDER BY n DESC, team", "red|2;RED|1;blue|1;null|1"),
    ("SELECT team, sum(score) FROM people GROUP BY team HAVING team = 'red' OR max(name) = 'Ada'", "red|9"),
    ("SELECT count(*) FROM people GROUP BY substring(name, 1, 3) HAVING substring(name, 1, 3) = 'Ada'", "2"),
    ("SELECT team, sum(score) FROM people GROUP BY team HAVING count(*) > 1", "red|9"),
    (
        "SELECT name LIKE 'A%', name ILIKE 'A_A', name NOT LIKE '%\\%' FROM people WHERE id IN (2, 4) ORDER BY id",
        "false|true|true;false|false|false",
    ),
    (r"SELECT id, length(name) FROM people WHERE name = 'O''Neil\''s 5%' OR name = 'Émile' ORDER BY id", "4|12;5|5"),
    (r"SELECT count(*) FROM people WHERE name = 'x\'' OR 1 = 1 -- ' OR name = 'x'''' OR 1 = 1 -- '", "0"),
    (r#"SELECT "a\""`" FROM (SELECT id AS "a\""`", score AS "A\""`" FROM people) t WHERE "A\""`" = 7"#, "1"),
    ("SELECT p.id, city FROM people p JOIN teams USING (team) ORDER BY 1", "1|Oslo;2|Oslo;4|Lima"),
    (
        "SELECT t.team, p.id FROM teams t LEFT JOIN people p ON p.team = t.team ORDER BY p.id, 1",
        "red|1;red|2;blue|4;green|null",
    ),
    ("SELECT team FROM teams t WHERE NOT EXISTS (SELECT 1 FROM people WHERE team = t.team)", "green"),
    (
        "WITH best(top) AS (SELECT max(score) FROM people) \
         SELECT id FROM people WHERE score IN (SELECT best.top FROM best)",
        "1",
    ),
    ("SELECT team FROM people WHERE id < 5 GROUP BY team ORDER BY count(score) DESC LIMIT 2", "red;blue"),
    ("SELECT DISTINCT p.team FROM people p WHERE id < 4 ORDER BY p.team", "RED;red"),
    ("SELECT born - DATE '1990-01-01' FROM people WHERE born + INTERVAL '1 month' = '1990-02-28'", "30"),
    ("SELECT count(*) FROM people WHERE born < current_date - INTERVAL '2' WEEK", "4"),
    (
        "SELECT date_trunc('year', seen), count(*) FROM people GROUP BY 1 ORDER BY 1",
        "2023-01-01T00:00:00|1;2024-01-01T00:00:00|3;null|1",
    ),
    ("SELECT id FROM people WHERE score > (SELECT avg(score) FROM people) ORDER BY id", "1;5"),
    ("SELECT team FROM people UNION SELECT team FROM teams ORDER BY team", "RED;blue;green;red;null"),
    ("SELECT id, rank() OVER (ORDER BY score) FROM people WHERE id < 4 ORDER BY id", "1|2;2|1;3|3"),
    ("SELECT count(*) FILTER (WHERE score > 2), sum(CASE WHEN team = 'red' THEN 1 ELSE 0 END) FROM people", "2|2"),
    ("SELECT CAST(score / 2 AS INT), round(score / 8, 2) = 0.88, -score % 4 FROM people WHERE id = 1", "4|true|-3"),
    (
        "SELECT extract(year FROM born) AS y, count(*) FROM people WHERE born < '2000-01-01' GROUP BY y ORDER BY y",
        "1985|1;1990|2",
    ),
    (
        "SELECT date_trunc('month', born), name || '!', substring(name, 2, 1) FROM people WHERE id = 1",
        "1990-01-01T00:00:00|Ada!|d",
    ),
];

/// Some databases cannot run these as they are meant.
const OTHERS: &[(&str, &str)] = &[
    ("SELECT median(score) FROM people WHERE id < 3", "4.5"),
    ("SELECT id FROM people WHERE seen <= '2024-03-01' ORDER BY seen", "5;1"),
    ("SELECT to_char(born, 'DD Mon YYYY'), born - DATE '1990-01-01' FROM people WHERE id = 1", "31 Jan 1990|30"),
    ("SELECT count(*) FROM people p FULL JOIN teams t ON p.team = t.team", "6"),
    ("SELECT score * 2000000000 FROM people WHERE id = 1", "14000000000"),
    ("SELECT * EXCLUDE (city) FROM teams WHERE city = 'Lima'", "blue"),
];

/// Filters on a table that is joined with a file: the rows that pass, and a part of the SQL that is sent.
const FILTERS: &[(&str, &str, &str)] = &[
    ("name = 'Ada'", "1", "= 'Ada'"),
    ("name > 'Z' AND score IS NOT NULL", "2;5", "> 'Z'"),
    ("name LIKE 'A%'", "1;3", "'A"),
    ("born >= DATE '1990-02-01' OR score < 1", "4;5", "'1990-02-01'"),
    ("score IN (0, 1, 2, 3, 4) AND team <> 'blue'", "2", "IN (0, 1, 2, 3, 4)"),
];

pub async fn hold_in(url: &str) {
    check(url, Runs::There, PORTABLE).await;
    check(url, Runs::Anywhere, OTHERS).await;
    let named = sql("SELECT id, p.ID, count(*) FROM people p WHERE id = 0 GROUP BY id", &[url]).await;
    assert_eq!(named.columns(), ["id integer", "id integer", "count(*) integer"]);
    for (query, complaint) in [
        ("DELETE FROM people", "read-only"),
        ("SELECT nmae FROM people", "Did you mean \"name\"?"),
        ("SELECT name, count(*) FROM people GROUP BY team", "GROUP BY"),
        ("SELECT team FROM people, teams", "Several tables"),
        ("SELECT * FROM information_schema.tables", "no table"),
    ] {
        sql(query, &[url]).await.assert_fails(complaint);
    }
    joins_with_a_file(url).await;
}

async fn joins_with_a_file(url: &str) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("badges.csv");
    std::fs::write(&file, "person\n1\n2\n3\n4\n5\n").unwrap();
    let run = async |query: &str| sql(query, &[url, file.to_str().unwrap()]).await;
    for (filter, rows, sent) in FILTERS {
        let joined =
            run(&format!("SELECT person FROM badges JOIN people ON id = person WHERE {filter} ORDER BY 1")).await;
        assert_eq!(joined.rows(), *rows, "{filter}");
        let statement = joined.sent()[0];
        assert!(statement.contains(sent) && !statement.contains("c1"), "{filter}: {statement}");
    }
    let counted = run("SELECT count(*) FROM badges, (SELECT id FROM people LIMIT 2) few").await;
    assert_eq!(counted.rows(), "10");
    assert!(counted.sent()[0].contains("LIMIT 2"), "{:?}", counted.sent());
}
