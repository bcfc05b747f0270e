/**
 * Says that a condition is seldom true, so that V8 moves its code out of line
 * and keeps registers for the usual path. It must be the whole condition of an
 * `if` or of a `?:`. The build turns the call into a branch hint.
 */
export function rarely(condition: bool): bool {
  return condition;
}
