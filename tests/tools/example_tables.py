"""Generates the two example tables: `python -m tests.tools.example_tables`."""

import numpy as np
from scipy.special import lambertw

from resources import EXAMPLES


def two_waves(day):
    return 120 * np.exp(-(((day - 28) / 11) ** 2)) + 70 * np.exp(-(((day - 68) / 14) ** 2)) + 20


def noisy_curve():
    day = np.arange(100)
    return {"day": day, "cases": two_waves(day) + np.random.default_rng(1).normal(0, 8, day.size)}


def outbreak_sizes():
    random = np.random.default_rng(2)
    contacts, days, vaccinated, altitude = (
        random.uniform(low, high, 400).round(2)
        for low, high in ((0.2, 0.8), (3, 9), (0, 60), (0, 1500))
    )
    susceptible = 1 - vaccinated / 100
    r = contacts * days * susceptible
    infected = susceptible * (1 + lambertw(-0.999 * r * np.exp(-r)).real / r)
    return {
        "contacts per day": contacts,
        "infectious days": days,
        "vaccinated (%)": vaccinated,
        "altitude (m)": altitude,
        "infected (%)": np.maximum(100 * infected + random.normal(0, 1.5, 400), 0),
    }


if __name__ == "__main__":
    for name, columns in (("noisy-curve", noisy_curve()), ("outbreak-sizes", outbreak_sizes())):
        rows = np.column_stack(list(columns.values())).round(2)
        np.savetxt(EXAMPLES / f"{name}.csv", rows, "%g", ",", header=",".join(columns), comments="")
