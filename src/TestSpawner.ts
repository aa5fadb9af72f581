export { type Call, calls, layer, TestSpawner } from "./internal/testing/mock/layer.js"
export {
  type Answer,
  hang,
  type Matcher,
  notFound,
  on,
  type Reply,
  type Request,
  type Rule,
  type Written
} from "./internal/testing/mock/rules.js"
