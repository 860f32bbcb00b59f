"""A refit: from all answers so far to an estimate."""

from dataclasses import replace
from typing import Literal

import numpy as np

from crowdsift.engine import algorithm1, algorithm2, em, search
from crowdsift.engine.answers import Answers, Counts
from crowdsift.engine.arrays import NO_CLUSTER, Floats, Ints, chunks, one_hot
from crowdsift.engine.crowd import Crowd, contributors_differ
from crowdsift.engine.em import Fit
from crowdsift.engine.estimate import Estimate
from crowdsift.engine.matching import best_order
from crowdsift.engine.mixture import CLARITIES, EVEN_CLARITY, Blur, Mixture, by_cluster
from crowdsift.engine.tally import Tally

Method = Literal["bayesian", "paper"]

# The model's shape is searched for on at most this many items.
SAMPLE_SIZE = 4000
# Nats by which the second kind of blur must beat the first.
_BLUR_MARGIN = 5.0
_CROWD_STEPS = 60


def fit(
    answers: Answers,
    clusters: int,
    method: Method,
    rng: np.random.Generator,
    previous: Estimate | None = None,
) -> Estimate:
    """Run Algorithm 1, then the mixture. With `paper`, the mixture only supplies confidence."""
    counts = answers.counts()
    labels, centres = algorithm1.cluster(counts, clusters, rng)
    estimate = _unfitted(answers, counts, labels, centres)
    if len(answers):
        estimate = _with_mixture(estimate, answers, counts, method, rng, previous)
    return estimate.numbered_like(previous) if previous else estimate


def _unfitted(answers: Answers, counts: Counts, labels: Ints, centres: Floats) -> Estimate:
    clusters = len(centres)
    profiles = algorithm2.estimate_profiles(counts, labels, clusters)
    nothing = np.zeros(answers.n_items, dtype=np.float32)
    return Estimate(
        answers=len(answers),
        labels=labels,
        confidence=nothing,
        difficulty=nothing,
        centres=centres,
        paper_profiles=profiles,
        mixture=Mixture(profiles, np.full(clusters, 1 / clusters), EVEN_CLARITY, "coin"),
        crowd=Crowd.average(clusters),
        groups=np.zeros(clusters, dtype=np.int64),
        converged=True,
    )


def sample_items(counts: Counts, rng: np.random.Generator) -> Ints:
    """Answered items to search on. Those with one answer come last: they show no structure."""
    asked = counts.total.sum(axis=1)
    items = np.flatnonzero(asked)
    if len(items) > SAMPLE_SIZE:
        priority = rng.random(len(items)) + (asked[items] == 1)
        items = np.sort(items[np.argpartition(priority, SAMPLE_SIZE)[:SAMPLE_SIZE]])
    return items


def _with_mixture(
    estimate: Estimate,
    answers: Answers,
    counts: Counts,
    method: Method,
    rng: np.random.Generator,
    previous: Estimate | None,
) -> Estimate:
    single_choice = answers.are_single_choice()
    sample = sample_items(counts, rng)
    pooled = Tally.pooled(counts[sample], single_choice)
    blurs = _blurs(pooled)
    starts = [em.start_from(pooled, one_hot(estimate.labels[sample], estimate.clusters), blurs[0])]
    if method == "paper":
        best = search.best_of(pooled, starts)
    else:
        if previous and previous.answers and previous.clusters == estimate.clusters:
            starts.append(replace(previous.mixture.with_questions(answers.n_questions), blur=blurs[0]))
        for _ in range(min(estimate.clusters, 6)):
            starts.append(search.scattered_start(pooled, estimate.clusters, blurs[0], rng))
        best = search.best_of(pooled, starts)
        if estimate.clusters > 2:
            best = search.split_and_merge(pooled, best)
    candidates = [best] + [
        em.run(pooled, replace(best.mixture, blur=blur), search.FULL_STEPS) for blur in blurs[1:]
    ]
    best = _preferred(candidates)

    sampled = answers.of_items(sample)
    if method == "bayesian" and contributors_differ(sampled, _left_out_rates(sampled, best)):
        tally = Tally.by_contributor(sampled, single_choice)
        best = _preferred([em.run(tally, fit.mixture, _CROWD_STEPS) for fit in candidates])
        pooled_fit = em.run(pooled, best.mixture, search.FULL_STEPS)
        whole = em.run(
            Tally.by_contributor(answers, single_choice),
            best.mixture,
            0 if len(sampled) == len(answers) else search.TRIAL_STEPS,
            best.crowd,
        )
        best, posteriors = replace(whole, converged=best.converged), [whole.posterior]
    else:
        pooled_fit = best
        posteriors = (  # type: ignore[assignment]
            em.run(Tally.pooled(counts[rows], single_choice), best.mixture, 0).posterior
            for rows in chunks(answers.n_items)
        )
    parts = [
        (by_cluster(p).astype(np.float32), p @ np.tile(CLARITIES, estimate.clusters))
        for p in posteriors
    ]
    memberships, clarity = (np.concatenate(columns) for columns in zip(*parts, strict=True))
    groups = search.find_groups(pooled, pooled_fit)
    return _conclude(estimate, best, memberships, clarity, groups, method)


def _blurs(tally: Tally) -> tuple[Blur, ...]:
    """The kinds of blur to try, the more plausible first.

    With one question, a cluster near a coin toss looks just like hard items of another, so the
    paper's blur needs clear evidence there. Single choices cannot all be coin tosses.
    """
    if tally.single_choice:
        return ("midpoint",)
    return ("midpoint", "coin") if len(tally.question) == 1 else ("coin", "midpoint")


def _preferred(fits: list[Fit]) -> Fit:
    best = max(fits, key=lambda fit: fit.objective)
    return best if best.objective > fits[0].objective + _BLUR_MARGIN else fits[0]


def _left_out_rates(answers: Answers, fit: Fit) -> Floats:
    """Each answer's chance of a yes under a pooled fit, given only its item's other answers."""
    rates = fit.mixture.yes_rates().reshape(answers.n_questions, -1).T
    cell = answers.item, answers.question
    without_a_yes = 1 / (fit.posterior @ (1 / rates))
    without_a_no = 1 - 1 / (fit.posterior @ (1 / (1 - rates)))
    return np.where(answers.yes, without_a_yes[cell], without_a_no[cell])


def _conclude(
    estimate: Estimate, fit: Fit, memberships: Floats, clarity: Floats, groups: Ints, method: Method
) -> Estimate:
    """Join the mixture to Algorithm 1's result, under Algorithm 1's numbers."""
    answered = estimate.labels != NO_CLUSTER
    order = best_order(estimate.labels, memberships.argmax(axis=1), estimate.clusters)
    memberships, groups = memberships[:, order], groups[order]
    labels = estimate.labels
    # A mixture that tells no clusters apart has nothing to add to Algorithm 1.
    if method == "bayesian" and groups.any():
        labels = np.where(answered, memberships.argmax(axis=1), NO_CLUSTER).astype(np.int16)
    # Clusters that cannot be told apart share their chance evenly.
    alike = groups[:, None] == groups
    shared = memberships @ (alike / alike.sum(axis=0)).astype(np.float32)
    return replace(
        estimate,
        labels=labels,
        confidence=(shared[np.arange(len(labels)), labels] * answered).clip(0, 1),
        difficulty=(1 - clarity).clip(0, 1).astype(np.float32),
        mixture=fit.mixture.reordered(order),
        crowd=fit.crowd.reordered(order),
        groups=groups,
        converged=fit.converged,
    )
