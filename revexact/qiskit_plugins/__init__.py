"""Plugins for Qiskit's transpiler.

Qiskit imports every installed plugin whenever it transpiles. So the modules that it names import
nothing else of revexact until they run.
"""

from revexact.qiskit_plugins.blocks import ResynthesizeClassicalBlocks

__all__ = ["ResynthesizeClassicalBlocks"]
