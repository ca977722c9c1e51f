// Which calls the list shows.

/** The calls of this kind in whose index, words, error, caller or cause each term occurs, in any case. */
function searchCalls(trace, differences, query, kind) {
  const isOfKind = {
    all: () => true,
    loads: (call) => trace.tableLoadedBy(call) !== undefined,
    errors: (call) => trace.textsOf(call).trouble !== NOTHING,
    differences: (call) => differences.has(call),
  }[kind];
  const tests = query
    .toLowerCase()
    .split(/\s+/)
    .filter(Boolean)
    .map((term) => containing(trace, differences, term));
  return trace.callsWhere((call) => isOfKind(call) && tests.every((has) => has(call)));
}

/** A test for a call. Many calls share few texts, so each is searched once, with GL_ and as the list has it. */
function containing(trace, differences, term) {
  const known = [];
  const isIn = (text) => [text, withoutPrefixes(text)].some((form) => form.toLowerCase().includes(term));
  const has = (number) => (known[number + 1] ??= isIn(trace.text(number)));
  return (call) => {
    const { words, trouble, added, caller } = trace.textsOf(call);
    if (has(words) || has(trouble) || has(added) || has(caller) || term === String(call)) return true;
    return (
      differences.has(call) && differences.at(call).some((each) => isIn(`${each.cause ?? ""} ${each.pattern ?? ""}`))
    );
  };
}
