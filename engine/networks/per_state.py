"""The papers' form, y = Σ q f(w t + b) for each state, held as one perceptron.

Its hidden layer is each state's neurons in turn, and an output has no weight on another's.
"""

import numpy as np

from engine.arrays import Floats
from engine.data.scaling import Scaling
from engine.networks.network import Network, Perceptron


def per_state_network(activation: str, time: Scaling, q: Floats, w: Floats, b: Floats) -> Network:
    """q, w and b are (states, neurons)."""
    states = len(q)
    blocks = (np.eye(states)[:, :, None] * q).reshape(states, -1) + 0.0  # no negative zeros
    layers = np.column_stack([w.ravel(), b.ravel()]), np.column_stack([blocks, np.zeros(states)])
    return Network(activation, (Perceptron(time, layers, Scaling.identity(states)),))


def weights_by_state(network: Network) -> tuple[Floats, Floats, Floats]:
    """q, w and b again."""
    hidden, output = network.pieces[0].layers
    states = len(output)
    w, b = hidden.T.reshape(2, states, -1)
    return output[:, :-1].reshape(states, states, -1)[range(states), range(states)], w, b
