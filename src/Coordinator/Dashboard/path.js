// The steps that the trace view shows: those of a job's trace, and from some step on perhaps the user's own.

/** A step as a move of the simulator. A `set` is no step of the model, so it has no choice. */
export const moveOf = step =>
  step.choice == null
    ? { set: Object.fromEntries(step.changes.map(change => [change.variable, change.to])), label: step.label }
    : { choice: step.choice };

/** Those from the start up to the first that a very long trace leaves out. */
export const unbroken = steps => steps.filter((step, i) => step.number === i + 1);

export class Path {
  /** `branchFrom` is the number of the trace's last step that it keeps, or undefined while it is the whole trace. */
  constructor(steps, { loopFrom, branchFrom } = {}) {
    this.steps = steps;
    this.loopFrom = loopFrom;
    this.branchFrom = branchFrom;
    this.places = new Map(steps.map((step, i) => [step.number, i]));
  }

  get end() {
    return this.steps.at(-1)?.number ?? 0;
  }

  step(number) {
    return this.steps[this.places.get(number)];
  }

  /** The number of the last step that is described, up to this one. */
  nearest(number) {
    return this.steps.findLast(step => step.number <= number)?.number ?? 0;
  }

  /** The step after this one. A lasso goes round and round. */
  after(number) {
    return number === this.end ? this.step(this.loopFrom) : this.steps[(this.places.get(number) ?? -1) + 1];
  }

  /** Null if some step on the way is not described. */
  movesTo(number) {
    const isKnown = number === 0 || this.places.get(number) === number - 1;
    return isKnown ? this.steps.slice(0, number).map(moveOf) : null;
  }

  branch(number, steps) {
    const branchFrom = Math.min(number, this.branchFrom ?? Infinity);
    return new Path([...this.steps.slice(0, number), ...steps], { branchFrom });
  }

  /** As the query of an address, with a step of it. */
  query(number) {
    if (this.branchFrom === undefined) return `?step=${number}`;
    const choices = this.steps.slice(this.branchFrom).map(step => step.choice);
    return `?from=${this.branchFrom}&path=${choices.join('.')}&step=${number}`;
  }
}
