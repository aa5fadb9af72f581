import { Exec, Program, sh, Tools } from "effect-cmd"
import { expectTypeOf, it } from "vitest"

type Source = Exec.Exec<"failed", "service">
declare const source: Source

it("sudo keeps a command's type in every form", () => {
  expectTypeOf(Tools.sudo(source)).toEqualTypeOf<Source>()
  expectTypeOf(source.pipe(Tools.sudo())).toEqualTypeOf<Source>()
  expectTypeOf(source.pipe(Tools.sudo({ user: "www" }))).toEqualTypeOf<Source>()
  expectTypeOf(Program.configure(sh.systemctl, Tools.sudo()).restart("a")).toEqualTypeOf<Exec.Exec>()
  // @ts-expect-error
  Tools.sudo(source, { password: "plain" })
})

it("git has subcommands, and node and bash take commands as paths", () => {
  expectTypeOf(Tools.git.status()).toEqualTypeOf<Exec.Exec>()
  expectTypeOf(Tools.node("a.js", Exec.readFrom(source))).toEqualTypeOf<Source>()
  expectTypeOf(Tools.bash`cat ${Exec.readFrom(source)}`).toEqualTypeOf<Source>()
})

it("a function's arguments match its parameters", () => {
  expectTypeOf(Tools.fn((n) => n.toFixed(), 1)).toEqualTypeOf<Exec.Exec>()
  // @ts-expect-error
  Tools.fn((n: number) => n, "1")
  // @ts-expect-error
  Tools.fn((n: number) => n)
})
