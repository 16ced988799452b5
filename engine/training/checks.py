"""Finds a study's faults before training starts, one function a step of the wizard."""

from engine.data.samples import Samples
from engine.errors import Checkpoint, InputError, carry_on, unknown
from engine.networks.activations import ACTIVATIONS
from engine.networks.network import weight_count
from engine.training.problems import ModelProblem
from engine.training.study import Study

MOST_NEURONS = 1000
MOST_SECOND_ORDER_WEIGHTS = 4000  # JᵀJ then takes 128 MB, and solving with it about a second
LARGEST_SEED = 2**31 - 1


def samples_of(study: Study, checkpoint: Checkpoint = carry_on) -> Samples:
    if not isinstance(study.problem, ModelProblem):
        return study.problem.samples
    solved = study.problem.solved(checkpoint)
    if solved.fault:
        raise InputError(solved.fault)
    return solved.samples


def layer_sizes(study: Study) -> tuple[int, ...]:
    problem = study.problem
    if isinstance(problem, ModelProblem):
        return (1, *study.network.neurons, len(problem.model.states))
    return (len(problem.inputs), *study.network.neurons, len(problem.targets))


def check_problem(study: Study, checkpoint: Checkpoint = carry_on) -> None:
    samples_of(study, checkpoint)


def check_split(study: Study) -> None:
    study.split.counts(len(samples_of(study)))


def check_network(study: Study) -> None:
    neurons = study.network.neurons
    if study.network.activation not in ACTIVATIONS:
        raise unknown("activation", study.network.activation, ACTIVATIONS)
    if len(neurons) not in (1, 2) or not all(1 <= count <= MOST_NEURONS for count in neurons):
        raise InputError(
            f"A network has one or two hidden layers of 1 to {MOST_NEURONS} neurons each; "
            "give, say, 10 or 10,5."
        )
    inputs, *_, outputs = sizes = layer_sizes(study)
    if study.algorithm.second_order and weight_count(sizes) > MOST_SECOND_ORDER_WEIGHTS:
        fits = (MOST_SECOND_ORDER_WEIGHTS - outputs) // (inputs + 1 + outputs)
        smaller = f"Take one layer of at most {fits} neurons, or choose" if fits > 0 else "Choose"
        raise InputError(
            f"This network has {weight_count(sizes):,} weights; {study.algorithm.title} handles "
            f"{MOST_SECOND_ORDER_WEIGHTS:,}. {smaller} the method scg."
        )


def check_training(study: Study) -> None:
    study.completed()
    if not 0 <= study.seed <= LARGEST_SEED:
        raise InputError(f"The seed must be a whole number from 0 to {LARGEST_SEED}.")


def check(study: Study, checkpoint: Checkpoint = carry_on) -> None:
    check_training(study)
    check_network(study)
    check_problem(study, checkpoint)
    check_split(study)
