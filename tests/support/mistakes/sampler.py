PAIRINGS = []


def sound_run(random):
    raise NotImplementedError
