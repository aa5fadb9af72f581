/** Apart from the service, because capture asks for it and the service's reporters need capture. */
export const ServiceKey = "effect-cmd/Command"
