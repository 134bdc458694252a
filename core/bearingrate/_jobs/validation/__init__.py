"""Rating methods judged against endurance tests."""
