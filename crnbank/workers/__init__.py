"""Pools, the tasks that they run, and the loop that farms work out."""
