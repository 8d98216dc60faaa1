def assign(instance):
    """Meant to be deferred acceptance, but it never takes a seat back."""
    seats, result = dict(instance["objects"]), {}
    for choice in range(len(seats)):
        for school, order in instance["priorities"].items():
            for pupil in order:
                wishes = instance["preferences"][pupil]
                if (
                    pupil not in result
                    and wishes[choice : choice + 1] == [school]
                    and seats[school]
                ):
                    seats[school] -= 1
                    result[pupil] = school
    return result
