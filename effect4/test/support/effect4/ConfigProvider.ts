import * as ConfigProvider from "effect/ConfigProvider"

export const fromMap = (map) => ConfigProvider.fromEnv({ env: Object.fromEntries(map), preserveEmptyStrings: true })
