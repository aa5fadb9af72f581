import type { Effect, Stream } from "effect"
import { Exec, Program, sh } from "effect-cmd"
import { expectTypeOf, it } from "vitest"

declare module "effect-cmd/Program" {
  interface KnownPrograms {
    helm: "install" | "repo add"
  }
}

declare const dir: string
declare const source: Exec.Exec<"failed", "service">
declare const input: Stream.Stream<Uint8Array, "unread", "disk">

it("programs, subcommands and baked programs give commands", () => {
  const git = Program.make<"status" | "branch">("git", { C: dir })
  const ll = Program.bake(sh.ls, { l: true })
  const quick = Program.configure(git, Exec.timeout("5 seconds"))
  const { tar, curl } = Program.all("tar", "curl")
  expectTypeOf(git("log", { n: 1 })).toEqualTypeOf<Exec.Exec>()
  expectTypeOf(git.status({ short: true })).toEqualTypeOf<Exec.Exec>()
  expectTypeOf(ll({ l: false })).toEqualTypeOf<Exec.Exec>()
  expectTypeOf(quick.branch()).toEqualTypeOf<Exec.Exec>()
  expectTypeOf([tar("x"), curl(new URL(dir))]).toEqualTypeOf<Array<Exec.Exec>>()
  expectTypeOf([sh.git.branch({ v: true }), sh.uname(), sh("/bin/ls")("-l")]).toEqualTypeOf<Array<Exec.Exec>>()
  expectTypeOf(sh.docker.buildx.bake()).toEqualTypeOf<Exec.Exec>()
  expectTypeOf(Program.make("git").stash.pop()).toEqualTypeOf<Exec.Exec>()
  expectTypeOf(Program.bake(sh.git, { C: dir })["rev-parse"]("HEAD")).toEqualTypeOf<Exec.Exec>()
  expectTypeOf(Program.configure(git, Exec.echo, Exec.cwd(dir)).status()).toEqualTypeOf<Exec.Exec>()
  expectTypeOf(Program.make<"diff">("hg").diff()).toEqualTypeOf<Exec.Exec>()
})

it("the members of a function are subcommands", () => {
  const { git } = sh
  expectTypeOf([git.name(), git.length(), git.call(), git.apply("x"), git.bind(), git.pipe()]).toEqualTypeOf<
    Array<Exec.Exec>
  >()
})

it("an undeclared name may be undefined, and an augmentation declares it", () => {
  expectTypeOf(sh.unheardOf).toEqualTypeOf<Program.Program | undefined>()
  expectTypeOf(sh.git.unheardOf).toEqualTypeOf<Program.Program | undefined>()
  expectTypeOf([sh.helm.install(), sh.helm.repo.add("x")]).toEqualTypeOf<Array<Exec.Exec>>()
  expectTypeOf(Program.all("helm", "other").helm.install()).toEqualTypeOf<Exec.Exec>()
})

it("errors and requirements come from arguments and options", () => {
  type Reading = Exec.Exec<"failed", "service">
  expectTypeOf(sh.diff(Exec.readFrom(source), "b")).toEqualTypeOf<Reading>()
  expectTypeOf(sh.git.log({ output: Exec.writeTo(source) })).toEqualTypeOf<Reading>()
  expectTypeOf(Program.bake(sh.git, Exec.readFrom(source)).status()).toEqualTypeOf<Reading>()
  expectTypeOf(Program.make("diff", Exec.readFrom(source))("b")).toEqualTypeOf<Reading>()
  expectTypeOf(Program.configure(sh.git, Exec.stdin(input)).apply()).toEqualTypeOf<Exec.Exec<"unread", "disk">>()
})

it("a program is no promise, no Effect and no argument", () => {
  expectTypeOf<Awaited<typeof sh.git>>().toEqualTypeOf<typeof sh.git>()
  expectTypeOf(sh.git).not.toExtend<Effect.Effect<unknown, unknown, unknown>>()
  expectTypeOf(sh.git).toExtend<Program.Program<"status">>()
  expectTypeOf(sh.ls).not.toExtend<Program.Program<"status">>()
  // @ts-expect-error
  sh.ls(undefined)
  // @ts-expect-error
  sh.xargs(sh.ls)
})
