"""Answers by looking at everything."""


def occurrences(text, pattern):
    return [at for at in range(len(text) + 1) if text.startswith(pattern, at)]


def longest_matches(documents, query, min_length):
    found, covered = [], 0
    for start in range(len(query)):
        end = reached = max(start, covered)
        while end < len(query) and any(query[start : end + 1] in text for text in documents):
            end += 1
        if end > reached:
            count = sum(len(occurrences(text, query[start:end])) for text in documents)
            found.append((start, end, count))
            covered = end
    return [match for match in found if match[1] - match[0] >= min_length]


def as_tuples(matches):
    return [(match.start, match.end, match.count) for match in matches]
