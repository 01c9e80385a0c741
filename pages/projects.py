from locopt.ui.projects import show
from locopt.ui.shell import page

page(show)
