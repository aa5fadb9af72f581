export { type Call, calls, layer, TestSpawner } from "./internal/testing/mock/layer.js"
export {
  type Answer,
  hang,
  type Matcher,
  notFound,
  on,
  type Reply,
  type Request,
  type Rule
} from "./internal/testing/mock/rules.js"
