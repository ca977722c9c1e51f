// Time goes in steps from 0: frames, or calls in a trace without frames. A step's calls share it evenly.

class Time {
  #ends;
  #firstCall;

  constructor(data) {
    this.#ends = data.frameEnds;
    this.#firstCall = data.firstCall;
    this.hasFrames = data.frameEnds.length > 0;
    this.unit = this.hasFrames ? "frame" : "call";
    this.steps = this.hasFrames ? data.frameEnds.length : data.callLines.length;
    this.origin = this.hasFrames ? data.firstFrame : data.firstCall; // the number that step 0 has in the trace
  }

  /** The last call before a step ends, which is an earlier step's if this one has none. */
  lastCallOf(step) {
    if (step < 0) return this.#firstCall - 1;
    return this.hasFrames ? this.#ends[step] - 1 : this.#firstCall + step;
  }

  callCountOf(step) {
    return this.lastCallOf(step) - this.lastCallOf(step - 1);
  }

  stepOf(call) {
    return this.hasFrames ? countUpTo(this.#ends, call) : call - this.#firstCall;
  }

  /** The middle of a call's share of time. */
  momentOf(call) {
    const step = this.stepOf(call);
    return step + (call - this.lastCallOf(step - 1) - 0.5) / this.callCountOf(step);
  }

  callAt(moment) {
    const step = Math.floor(moment);
    return (
      this.lastCallOf(step - 1) +
      Math.min(Math.floor((moment - step) * this.callCountOf(step)) + 1, this.callCountOf(step))
    );
  }

  nameOf(step) {
    return `${this.hasFrames ? "Frame" : "Call"} ${this.origin + step}`;
  }
}
