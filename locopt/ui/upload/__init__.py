"""The upload review: bring a file, see how it was read, correct that, and confirm."""

from locopt.ui.upload.form import upload_form

__all__ = ["upload_form"]
