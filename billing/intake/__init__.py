"""Getting data in: uploads, the work list, estimates and rates."""
