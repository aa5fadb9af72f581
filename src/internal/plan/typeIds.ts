/** Where an `Exec` keeps its plan. */
export const PlanKey: unique symbol = Symbol.for("effect-cmd/Exec")

/** Marks an `Output`, so that one passed as an argument gets an error that says what to write instead. */
export const OutputKey: unique symbol = Symbol.for("effect-cmd/Output")
