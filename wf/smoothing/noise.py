def warnings(*a):
    return []
