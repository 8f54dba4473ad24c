"""Ranking methods. Importing a module enters its methods in METHODS, so this order is the order of every list."""

from scoring.methods import products, topsis, weighted, inference, expected_loss  # noqa: I001
from scoring.methods.registry import METHODS, Method

__all__ = ["METHODS", "Method", "expected_loss", "inference", "products", "topsis", "weighted"]
