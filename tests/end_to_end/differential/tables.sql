CREATE TABLE teams (id bigint, title varchar(20), founded date, budget numeric(12, 2));
INSERT INTO teams VALUES
  (1, 'Network', '1987-04-02', 1000.50),
  (2, 'desktop', '1994-09-30', 250.25),
  (3, 'Storage', '2024-02-29', NULL),
  (5, NULL, NULL, 0.00);

CREATE TABLE items (
  id bigint, team bigint, qty bigint, big bigint, price numeric(10, 2), ratio double precision,
  kind varchar(20), note varchar(30), flag boolean, due date, opened timestamp NULL, closed timestamp NULL
);
INSERT INTO items VALUES
  (1, 1, 3, 4000000000000000001, 10.50, 0.5, 'fault', 'wifi,lan', true,
   '2024-01-31', '2024-01-02 08:00:00', '2024-01-02 11:30:00'),
  (2, 1, -7, 5000000000000000003, 2.25, 2.5, 'Fault', 'a b  c', false,
   '2024-02-29', '2024-01-05 09:00:00', '2024-01-10 12:15:30.250'),
  (3, 2, 0, -4000000000000000001, 1999.99, -1.5, 'query', '100% sure', true,
   '2023-12-31', '2024-02-01 10:00:00', '2024-02-05 10:45:00'),
  (4, 2, 12, 9007199254740993, -0.05, 0, 'request', NULL, NULL,
   '2024-03-10', '2024-03-20 07:00:00', NULL),
  (5, 1, 3, 1, 10.50, 0.125, 'fault', 'it''s', false,
   '2024-01-01', '2024-03-22 09:00:00', '2024-03-23 09:00:00'),
  (6, NULL, NULL, NULL, NULL, NULL, NULL, 'x_y', NULL,
   NULL, NULL, NULL),
  (7, 4, 100, 7, 0.00, 1024.75, 'query', '日本 tea', true,
   '2021-01-03', '2023-12-31 23:59:59.500', '2024-01-31 00:00:00'),
  (8, 2, 1, -9, 1.15, -0.25, 'fault', 'Lan', false,
   '2024-12-30', '2024-02-29 00:00:00', '2025-02-28 18:00:00'),
  (9, 1, 25, 0, -12.35, 3.5, 'request', 'lan', true,
   '1969-07-20', '1969-07-20 20:17:40', '1969-07-21 02:56:15'),
  (10, 3, -1, 4000000000000000001, 99.95, NULL, NULL, 'b-12', false,
   '2024-02-29', '2024-06-30 12:00:00', '2024-06-28 13:30:00'),
  (11, 3, NULL, 2, 7.00, 2.5, 'Query', 'Zed', true,
   '2024-03-31', '2024-03-31 01:30:00', '2024-04-30 01:30:00'),
  (12, NULL, 2, NULL, 0.45, 7, 'fault', 'wifi', false,
   '2000-01-01', '2024-01-02 08:00:00', '2024-01-03 08:00:00');

ALTER TABLE items ADD COLUMN stock smallint;
ALTER TABLE items ADD COLUMN weight float4;
ALTER TABLE items ADD COLUMN starts time;
UPDATE items SET stock = qty * 2 - id, weight = id * 0.25 - 1, starts = '09:00:00' WHERE id < 9;
UPDATE items SET starts = '23:59:30' WHERE team = 2;
