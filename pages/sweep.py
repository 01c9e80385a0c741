from locopt.ui.shell import page
from locopt.ui.sweep import show

page(show)
