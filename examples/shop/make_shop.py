"""Writes shop.sqlite: three years of an invented shop's orders, the same on every run.

There are three things to find. Web orders from Germany almost stop in September 2024. Furniture gets a third dearer in
2024. And on 14 March 2023 a promotion brings five times the usual orders.
"""

import datetime
import math
import random
import sqlite3
from pathlib import Path

SCHEMA = """
CREATE TABLE customers (id INTEGER PRIMARY KEY, name TEXT NOT NULL, country TEXT NOT NULL, segment TEXT);
CREATE TABLE products (id INTEGER PRIMARY KEY, name TEXT NOT NULL, category TEXT NOT NULL, list_price REAL NOT NULL);
CREATE TABLE orders (
  id INTEGER PRIMARY KEY,
  order_date DATE NOT NULL,
  customer_id INTEGER NOT NULL REFERENCES customers (id),
  product_id INTEGER NOT NULL REFERENCES products (id),
  channel TEXT NOT NULL,
  quantity INTEGER NOT NULL,
  revenue REAL NOT NULL,
  returned BOOLEAN NOT NULL
);
"""
COUNTRIES = ["Germany"] * 4 + ["France"] * 2 + ["Italy", "Spain", "Sweden", "Poland"]
TREES = ["Alder", "Birch", "Cedar", "Elm", "Hazel", "Juniper", "Larch", "Maple", "Rowan", "Willow"]
TRADES = ["Bakery", "Books", "Clinic", "Garage", "Hotel", "School", "Studio", "Works"]
PRODUCTS = {
    "Furniture": {"Chair": 95, "Stool": 60, "Shelf": 80},
    "Lighting": {"Desk lamp": 45, "Floor lamp": 90, "Lantern": 30},
    "Kitchen": {"Kettle": 40, "Coffee maker": 85, "Toaster": 35},
    "Textiles": {"Rug": 75, "Blanket": 50, "Cushion": 25},
}
FIRST_DAY = datetime.date(2022, 1, 1)
LAST_DAY = datetime.date(2024, 12, 31)
PROMOTION = datetime.date(2023, 3, 14)

Customer = tuple[int, str, str, str | None]
Product = tuple[int, str, str, int]
Order = tuple[str, int, int, str, int, float, bool]


def make_customers(chance: random.Random) -> list[Customer]:
    customers: list[Customer] = []
    for tree in TREES:
        for trade in TRADES:
            segment = chance.choices(["Small", "Medium", "Large", None], [10, 6, 3, 1])[0]
            customers.append((len(customers) + 1, f"{tree} {trade}", chance.choice(COUNTRIES), segment))
    return customers


def make_products() -> list[Product]:
    products: list[Product] = []
    for category, prices in PRODUCTS.items():
        for name, price in prices.items():
            products.append((len(products) + 1, name, category, price))
    return products


def order_count(chance: random.Random, day: datetime.date) -> int:
    growth = 1 + 0.15 * (day - FIRST_DAY).days / 365
    season = 1 + 0.2 * math.cos(2 * math.pi * (day.month - 12) / 12)
    expected = 7 * growth * season * (5 if day == PROMOTION else 1)
    return max(1, round(chance.gauss(expected, 1.5)))


def make_orders(chance: random.Random, customers: list[Customer], products: list[Product]) -> list[Order]:
    orders: list[Order] = []
    for offset in range((LAST_DAY - FIRST_DAY).days + 1):
        day = FIRST_DAY + datetime.timedelta(days=offset)
        for _ in range(order_count(chance, day)):
            customer_id, _, country, _ = chance.choice(customers)
            product_id, _, category, price = chance.choice(products)
            channel = chance.choices(["web", "phone", "store"], [7, 1, 2])[0]
            is_lost = (day.year, day.month, country, channel) == (2024, 9, "Germany", "web")
            if is_lost and chance.random() < 0.95:
                continue
            quantity = chance.randint(1, 4)
            markup = 4 / 3 if category == "Furniture" and day.year == 2024 else 1
            revenue = round(quantity * price * markup * chance.uniform(0.9, 1), 2)
            returned = chance.random() < (0.09 if channel == "web" else 0.04)
            orders.append((day.isoformat(), customer_id, product_id, channel, quantity, revenue, returned))
    return orders


def main() -> None:
    chance = random.Random(7)
    customers = make_customers(chance)
    products = make_products()
    orders = make_orders(chance, customers, products)
    path = Path(__file__).with_name("shop.sqlite")
    path.unlink(missing_ok=True)
    database = sqlite3.connect(path)
    database.executescript(SCHEMA)
    database.executemany("INSERT INTO customers VALUES (?, ?, ?, ?)", customers)
    database.executemany("INSERT INTO products VALUES (?, ?, ?, ?)", products)
    database.executemany("INSERT INTO orders VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)", orders)
    database.commit()
    database.close()


main()
