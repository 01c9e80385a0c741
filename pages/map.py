from locopt.ui.workbench import show
from locopt.ui.shell import page

page(show)
