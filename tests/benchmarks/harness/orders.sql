-- A shop's order lines. Hashes stand in for random numbers, so that the file is the same each time.
WITH drawn AS (
    SELECT
        i,
        TIMESTAMP '2021-01-01' + to_seconds(i * 4 * 365 * 86400 // $rows) AS placed,
        list_transform(range(12), lambda column_number: (hash(hash(i * 12 + column_number)) >> 1)::BIGINT) AS r
    FROM range($rows) AS numbers(i)
)
SELECT
    1000000 + i AS order_id,
    md5(i::TEXT)[:16] AS reference,
    1 + r[1] % 400000 AS customer_id,
    placed AS placed_at,
    placed::DATE + (1 + r[2] % 14)::INTEGER AS ships_on,
    ['Germany', 'France', 'Norway', 'Peru', 'Japan', 'Kenya', 'Canada', 'India', 'Brazil', 'Korea, Republic of']
        [1 + r[3] % 10] AS country,
    ['delivered', 'delivered', 'delivered', 'shipped', 'returned', 'cancelled'][1 + r[4] % 6] AS status,
    ['Oak', 'Steel', 'Glass', 'Walnut', 'Bamboo'][1 + r[5] % 5] || ' '
        || ['desk', 'lamp', 'shelf', 'chair', 'mirror', 'stool', 'frame 12"'][1 + r[5] // 5 % 7]
        || ' no. ' || r[5] // 35 % 500 AS product,
    1 + r[6] % 12 AS quantity,
    ((199 + r[7] % 49800) * 0.01)::DECIMAL(9, 2) AS unit_price,
    CASE WHEN r[8] % 4 > 0 THEN (r[8] // 4 % 31 * 0.01)::DECIMAL(3, 2) END AS discount,
    ['ada', 'ben', 'chen', 'dara', 'eli', 'femi'][1 + r[1] % 400000 % 6] || '.' || r[1] % 400000 || '@example.com' AS email,
    CASE WHEN r[9] % 5 < 2 THEN
        ['Leave at the door, flat ', 'Call first, extension ', 'Gift wrap with card ', 'Ring "twice" at gate ']
            [1 + r[10] % 4] || r[11] % 100000
    END AS note
FROM drawn
