"""Which demands hold a design where it is."""

import numpy as np

from relia_cli.arrays import Array
from relia_cli.design.goal import Goal
from relia_cli.design.indices import Indexer
from relia_cli.design.study import Study


def neighbours(study: Study, design: Array, nudge: float) -> Array:
    """The design nudged along each continuous axis, and each design one level away that is cheaper."""
    moves = []
    for axis in range(len(design)):
        for sign in (-1, 1):
            moved = design.copy()
            if axis not in study.space.discrete:
                moved[axis] = np.clip(design[axis] + sign * nudge, 0, 1)
            elif (level := study.space.stepped(design, axis, sign)) is not None:
                moved[axis] = level
            moves.append(moved)
    cost = study.at_means(np.vstack([design, *moves]))[0]
    continuous = np.repeat([axis not in study.space.discrete for axis in range(len(design))], 2)
    return np.vstack([design, np.array(moves)[continuous | (cost[1:] < cost[0])]])


def binding_rules(study: Study, near: Array) -> dict[str, bool]:
    """By rule: whether it has nothing to spare, or one of the designs `near` breaks it."""
    margins = study.at_means(near)[1]
    return {key: bool((margin < 1e-9).any()) for key, margin in zip(study.rules, margins, strict=True)}


def binding_targets(study: Study, goal: Goal, near: Array) -> list[bool]:
    """For each of the goal's demands: whether one of the designs `near` misses it."""
    return [bool((row < 0).any()) for row in goal.surplus(Indexer(study, goal)(near))]
