from locopt.ui.shell import page
from locopt.ui.tables import show

page(show)
