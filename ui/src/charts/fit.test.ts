import { expect, test } from "vitest";
import { fitted } from "./fit";

function bars(count: number, name = "Category") {
  const values = Array.from({ length: count }, (_, index) => ({
    k: `${name} ${index}`,
    f: index % 4,
  }));
  const axis = { labelAngle: 0, labelOverlap: false };
  const encoding = { x: { field: "k", type: "nominal", axis }, y: { type: "quantitative" } };
  const unit = { mark: { type: "bar" }, encoding };
  const head = { description: "Bar chart of K", data: { values } };
  return {
    plain: { ...head, ...unit, width: "container" },
    faceted: { ...head, facet: { field: "f" }, columns: 3, spec: { ...unit, width: 200 } },
  };
}

test("labels turn only when they have no room", () => {
  const angled = (labelAngle: number) => ({ encoding: { x: { axis: { labelAngle } } } });
  expect(fitted(bars(6).plain, 800)).toMatchObject(angled(0));
  expect(fitted(bars(6).plain, 340)).toMatchObject(angled(-40));
  expect(fitted(bars(20).plain, 340)).toMatchObject(angled(-90));
});

test("a chart with more categories than fit is made wider", () => {
  expect(fitted(bars(60).plain, 340)).toMatchObject({ width: 720 });
});

test("facets wrap evenly", () => {
  expect(fitted(bars(4).faceted, 760)).toMatchObject({ columns: 2 });
  expect(fitted(bars(4).faceted, 340)).toMatchObject({ columns: 1 });
});

test("a spec that a person wrote is left alone", () => {
  const { description: _description, ...written } = bars(60).plain;
  expect(fitted(written, 340)).toBe(written);
});
