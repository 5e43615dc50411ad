import random

import pytest


@pytest.fixture
def documents():
    """Short texts with repeats, empty ones, line feeds, zeros and wide characters."""
    rng = random.Random(1)
    words = ["to", "be", "or", "not", "é", "è", "日本", "日曜", "😀", "😁", "\n", "\0", "aaa"]
    return [" ".join(rng.choices(words, k=rng.choice([0, 1, 9, 40]))) for _ in range(150)]
