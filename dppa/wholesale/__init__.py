"""The wholesale market's arithmetic, after Circular 45/2018 as amended by 24/2019. Exact, and free of Django."""
