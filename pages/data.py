from locopt.ui.tables import show
from locopt.ui.shell import page

page(show)
