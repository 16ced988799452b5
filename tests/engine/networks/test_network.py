import numpy as np
import pytest

from engine.data.scaling import Scaling
from engine.errors import InputError
from engine.networks.network import Network, Perceptron


def piece(centre):
    layers = np.array([[2.0, 1.0]]), np.array([[3.0, -1.0]])
    inputs = Scaling(np.array([5.0]), np.array([4.0]))
    return Perceptron(inputs, layers, Scaling(np.array([centre]), np.array([10.0])))


def test_a_prediction_follows_the_formula_of_the_piece_that_owns_it():
    t = np.array([9.0, 1.0, 4.0])
    network = Network("tanh", (piece(100.0), piece(200.0)), np.array([4.0]))
    expected = np.array([200, 100, 200]) + 10 * (3 * np.tanh(2 * (t - 5) / 4 + 1) - 1)
    np.testing.assert_allclose(network.predict(t)[:, 0], expected)


def test_inputs_of_the_wrong_width_are_refused():
    with pytest.raises(InputError, match="a row a sample"):
        Network("tanh", (piece(0.0),)).predict(np.zeros((3, 2)))
