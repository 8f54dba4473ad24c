"""Ranking methods. Importing a module enters its methods in METHODS."""

from scoring.methods import products, topsis
from scoring.methods.registry import METHODS, Method

__all__ = ["METHODS", "Method", "products", "topsis"]
