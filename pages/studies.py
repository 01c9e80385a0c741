from locopt.ui.shell import page
from locopt.ui.studies import show

page(show)
