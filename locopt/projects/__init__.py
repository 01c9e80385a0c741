"""A planner's work between solves: the inputs as edited, the plans kept, and how both are stored."""
