"""Where should the storages go?"""
