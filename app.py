"""The dashboard's entry: navigation, and nothing else."""

from locopt.ui.shell import navigate

navigate()
