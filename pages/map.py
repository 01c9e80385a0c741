from locopt.ui.shell import page
from locopt.ui.workbench import show

page(show)
