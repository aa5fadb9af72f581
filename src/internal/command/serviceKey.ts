/** In its own file to avoid an import cycle: capturing needs the key, and the service's reporters need capturing. */
export const ServiceKey = "effect-cmd/Command"
