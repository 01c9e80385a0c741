from locopt.ui.compare import show
from locopt.ui.shell import page

page(show)
