// One piece of state over time, as history.py stores it.

const NOTHING = -1;

/** How many of these ascending numbers are at most `value`. */
function countUpTo(numbers, value) {
  let low = 0;
  let high = numbers.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (numbers[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

class Track {
  constructor(data, number) {
    const [start, stop] = number === NOTHING ? [0, 0] : data.trackStarts.subarray(number, number + 2);
    this.calls = data.eventCalls.subarray(start, stop);
    this.values = data.eventValues.subarray(start, stop);
  }

  valueAfter(call) {
    return this.values[countUpTo(this.calls, call) - 1] ?? NOTHING;
  }

  /** The call that set that value. */
  originAfter(call) {
    return this.calls[countUpTo(this.calls, call) - 1] ?? NOTHING;
  }
}
