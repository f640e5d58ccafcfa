"""What a large game costs in other types of array, and when shifted, over its cost in plain float64."""

from functools import partial

import numpy as np
from plain import fastest, random_game, table
from scipy.sparse import csr_array

from mirrorprox import solve_game

STEPS = 50


def main() -> None:
    game = random_game(1000)
    forms = {
        "in float32": game.astype(np.float32),
        "plus 100": game + 100,
        "times 1e-40": game * 1e-40,
        "in long doubles": game.astype(np.longdouble),
        "as a sparse matrix": csr_array(game),
        "as lists": game.tolist(),
    }
    plain, *others = fastest(*(partial(solve_game, form, steps=STEPS) for form in (game, *forms.values())), repeats=3)
    rows = zip(forms, others, strict=True)
    table(*((f"{STEPS} steps on a 1,000 x 1,000 game {name}", f"{time / plain:.2f}", "") for name, time in rows))


if __name__ == "__main__":
    main()
