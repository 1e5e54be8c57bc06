import { expect } from "@playwright/test";

export const PLOT_MASS = "Plot average body mass by species";
export const MASS_SQL =
  "SELECT species, round(avg(body_mass_g)) AS mass FROM penguins GROUP BY species ORDER BY species";
export const MASS_CHART = { mark: "bar", x: "species", y: "mass" };

/** The mean body mass of each species, to as many decimals as the query keeps. */
export const MASS_ROWS = [
  ["Adelie", expect.stringMatching(/^3,70(0\.66|1)/)],
  ["Chinstrap", expect.stringMatching(/^3,733/)],
  ["Gentoo", expect.stringMatching(/^5,076/)],
];
