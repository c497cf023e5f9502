from zafra.runtime.footprint import slim_libraries

# As the command does, and before any test imports NumPy.
slim_libraries()
