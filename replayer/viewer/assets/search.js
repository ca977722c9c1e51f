// Which calls the list shows.

/** The calls of this kind in whose words, error or caller each term of the query occurs, in any case. */
function searchCalls(trace, differences, query, kind) {
  const isOfKind = {
    all: () => true,
    loads: (call) => trace.tableLoadedBy(call) !== undefined,
    errors: (call) => trace.textsOf(call).trouble !== NOTHING,
    differences: (call) => differences.at(call).length > 0,
  }[kind];
  const tests = query
    .toLowerCase()
    .split(/\s+/)
    .filter(Boolean)
    .map((term) => containing(trace, term));
  return trace.callsWhere((call) => {
    if (!isOfKind(call)) return false;
    const { words, trouble, added, caller } = trace.textsOf(call);
    return tests.every((has) => has(words) || has(trouble) || has(added) || has(caller));
  });
}

/** A test for the number of a text. Many calls share few texts, so each is searched once. */
function containing(trace, term) {
  const known = [];
  return (number) => (known[number + 1] ??= trace.text(number).toLowerCase().includes(term));
}
