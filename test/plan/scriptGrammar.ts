import * as FastCheck from "effect/FastCheck"

/**
 * bash's grammar. `§` is a position for a value, `Ⓒ` a command, `Ⓦ` a word, `Ⓠ` text in double quotes, `Ⓣ` a test
 * of `[[ … ]]`, `¶` a line break and `´` a backtick. `p` checks that its arguments are whole.
 */
interface Rule {
  readonly leaves: ReadonlyArray<string>
  readonly inert: ReadonlyArray<string>
  /** Forms in which some shell evaluates a value, or reads the script otherwise. */
  readonly risky: ReadonlyArray<string>
}

/** Forms are separated by line breaks or by two blanks. `＄{` stands for `${`, which JavaScript would expand. */
const forms = ({ raw }: TemplateStringsArray): Array<string> =>
  raw
    .join("")
    .trim()
    .split(/\s{2,}/)
    .map((form) => form.replaceAll("＄", "$").replaceAll("´", "`").replaceAll("¶", "\n"))

const rules: Readonly<Record<string, Rule>> = {
  "Ⓒ": {
    leaves: forms`p §  p "§" a`,
    inert: forms`
      p Ⓦ Ⓦ  x=Ⓦ  x=Ⓦ p Ⓦ  export x=Ⓦ  declare x=Ⓦ  p <<<Ⓦ  p 2>/dev/null Ⓦ  p &>/dev/null Ⓦ  : < Ⓦ  : <&Ⓦ
      Ⓒ; Ⓒ  Ⓒ¶Ⓒ  : && Ⓒ  false ||¶Ⓒ  : | { Ⓒ; }  { Ⓒ; } & wait  ( Ⓒ )  { Ⓒ; }  ! { Ⓒ; }  { time -p Ⓒ; }
      if Ⓒ; then Ⓒ; else Ⓒ; fi  if false; then :; elif [[ a ]] then Ⓒ; fi  if ((1)) then Ⓒ; fi  if (:) then Ⓒ; fi
      while Ⓒ; do break; done  until Ⓒ; do break; done  for i in Ⓦ Ⓦ; do Ⓒ; done  for i¶in Ⓦ¶do Ⓒ; done
      for ((j=0;j<1;j++)) do Ⓒ; done  for i in do; { Ⓒ; }  set a; for i do Ⓒ; done
      select i in Ⓦ; do Ⓒ; break; done <<<1  case Ⓦ in Ⓦ|b) :;; (*) Ⓒ;; esac  case a¶in a) : ;& b) Ⓒ¶esac
      case in in (esac|in) Ⓒ;;& esac  case [[ in a|[[) Ⓒ;; esac  case a in @(a|Ⓦ)) Ⓒ;; esac
      f() { Ⓒ; }; f  function g { Ⓒ; }; g  function h () ( Ⓒ ); h  k()¶[[ Ⓣ ]]; k  function l [[ Ⓣ ]]; l
      coproc { Ⓒ; }; wait  coproc N { Ⓒ; }; wait  coproc p Ⓦ; wait  coproc [[ Ⓣ ]]; wait  coproc N [[ Ⓣ ]]; wait
      [[ Ⓣ ]]  [[ Ⓣ ]]  [[¶Ⓣ ]]  ! [[ Ⓣ ]]  [ Ⓦ -eq 1 ]  p [[ Ⓦ -eq 1 ]]  p case a in  p a[Ⓦ]=1
      a=(Ⓦ Ⓦ)  a+=([1]=Ⓦ # it's¶Ⓦ)  a[1 + 1]=Ⓦ  declare -a a=(Ⓦ)  declare -A m=([a]=1 [Ⓦ]=Ⓦ)
      { declare -A m; m=([a]=1 [Ⓦ]=1); }  : # it's § \¶Ⓒ  : <<A¶it's $(¶A¶Ⓒ  : <<-'A' <<\B¶"\¶A¶B¶Ⓒ
      : <<A "$(:¶)"¶'¶A¶Ⓒ  : {fd}>/dev/null Ⓦ  ((1<(2<<1))); Ⓒ  alias e='p -n'¶e Ⓦ`,
    risky: forms`
      ((Ⓦ))  ((x = (1) + Ⓦ))  for ((i=Ⓦ;0;)); do :; done  ((Ⓒ) )  a[Ⓦ]=1  a[ Ⓦ ]+=1  x=1 a[1+Ⓦ]=1
      >/dev/null a[Ⓦ]=1  a[a[0]+Ⓦ]=1  a=([Ⓦ]=1)  a=(x [ Ⓦ ]=1)  a+=(¶[0]=x¶[Ⓦ]+=1)  declare -a a=(x [Ⓦ]=1)
      coproc declare -A u; u=(x [Ⓦ]=1)  a=([Ⓦ]x)  p @(Ⓦ)  declare -A m; [[ -v m[Ⓦ] ]]
      declare a[Ⓦ]=1  (declare -A u); u=(x [Ⓦ]=1)  false && declare -A u; u=(x [Ⓦ]=1)  declare -A u | :; u=(x [Ⓦ]=1)
      if false; then declare -A u; fi; u=(x [Ⓦ]=1)  declare -A u; unset u; u=(x [Ⓦ]=1)  x=$(declare -A u) u=(x [Ⓦ]=1)
      : {a[Ⓦ]}>/dev/null  { :; } {a[Ⓦ]}</dev/null  : >&Ⓦ  : 1>& Ⓦ  : <<A¶$((Ⓦ))¶A¶:  : <<A¶x\¶A¶$[§]¶A¶:
      RANDOM=Ⓦ  OPTIND+=Ⓦ  x=1 SRANDOM=Ⓦ  HISTCMD[0]=Ⓦ  RANDOM=(Ⓦ)  export OPTIND=Ⓦ  readonly "RANDOM=Ⓠ"
      for RANDOM in Ⓦ; do :; done  declare -i n; n=Ⓦ  typeset -ai n=(Ⓦ)  declare -i n; : ＄{n:=Ⓦ}
      declare -n r=Ⓦ; : $r  declare -n r; r=Ⓦ; : $r  declare -n r=x; for r in Ⓦ; do : $r; done
      PS4=Ⓦ; set -x; :  BASH_ENV=Ⓦ bash -c :  alias t='[['¶t Ⓦ -gt 1 ]]  alias t='! '¶t a[Ⓦ]=1
      alias t='declare -i'¶t n=Ⓦ`
  },
  "Ⓦ": {
    leaves: forms`§  "§"  '§'`,
    inert: forms`
      §  §  §  aⓌ  "Ⓠ"  "Ⓠ"Ⓦ  $"Ⓠ"  \'Ⓦ  '"'Ⓦ  $'\n'Ⓦ  $§  a#Ⓦ  {a,Ⓦ}  ＄{e:-Ⓦ}  ＄{PATH:+Ⓦ}  ＄{e#Ⓦ}  ＄{e/a/Ⓦ}
      "$( Ⓒ )"  "$(echo Ⓦ)"  <(Ⓒ)  $((1))Ⓦ  ´:´Ⓦ  ＄{#e}Ⓦ`,
    risky: forms`
      $((Ⓦ))  $[Ⓦ]  $[a[0]+Ⓦ]  ＄{PATH:Ⓦ}  ＄{PATH:0:Ⓦ}  ＄{PATH: Ⓦ}  ＄{@:Ⓦ}  ＄{PATH[Ⓦ]}  ＄{#PATH[Ⓦ]}  ＄{!PATH[Ⓦ]}
      ＄{PATH[@]:Ⓦ}  ＄{!§}  ＄{§@P}  ´((§))´  $'§'  \§  {$,}[Ⓦ]  {$,}{PATH:Ⓦ}  ＄{e:-<(Ⓒ)}  $'\''Ⓦ`
  },
  "Ⓠ": {
    leaves: forms`§`,
    inert: forms`§  a 'Ⓠ'  \"Ⓠ  $( Ⓒ )  $(echo Ⓦ)  ＄{e:-"Ⓠ"}  ＄{e:-'§'}  ＄{e%Ⓦ}  #(Ⓠ`,
    risky: forms`$((Ⓦ))  $[Ⓦ]  ＄{PATH:Ⓦ}  ＄{e:-'$((§))'}  ＄{e:-$'\x24'[§]}  ＄{e:-'}"'}Ⓠ  ＄{e:-'}'}Ⓠ`
  },
  "Ⓣ": {
    leaves: forms`§  -n §`,
    inert: forms`
      Ⓦ  -f Ⓦ  Ⓦ == Ⓦ  Ⓦ < Ⓦ  Ⓦ -nt Ⓦ  Ⓦ != -eq  Ⓦ =~ ^(a| Ⓦ)|b$  a == @(b|Ⓦ)  ( Ⓣ )  (Ⓣ)  ! Ⓣ  !(Ⓣ)
      a && Ⓣ  -z a ||¶Ⓣ  1 -eq 1 && Ⓣ  a != "]]" && Ⓣ  a =~ ( ]] ) || Ⓣ  a && # it's¶Ⓣ`,
    risky: forms`Ⓦ -eq 1  1 -lt Ⓦ  Ⓦ -ge Ⓦ  -v Ⓦ  -v PATH[Ⓦ]`
  }
}

export interface Generated {
  /** With one `§`. */
  readonly source: string
  /** It was made of inert forms alone. */
  readonly isInert: boolean
}

/** One script for each position in each of `count` random ones. */
export const generateScripts = (seed: number, count: number): Array<Generated> =>
  FastCheck.sample(FastCheck.infiniteStream(FastCheck.noBias(FastCheck.nat())), { seed, numRuns: count }).flatMap(
    (numbers) => {
      const below = (limit: number): number => numbers.next().value % limit
      let isInert = true
      const expand = (form: string, depth: number): string =>
        form.replace(/[ⒸⓌⓆⓉ]/g, (symbol) => {
          const { leaves, inert, risky } = rules[symbol] as Rule
          const choices = depth === 0 ? leaves : below(5) === 0 ? risky : inert
          isInert &&= choices !== risky
          return expand(choices[below(choices.length)] as string, depth - 1)
        })
      let script = expand("Ⓒ", 1 + below(4))
      // A line may be continued almost anywhere, even within an operator.
      if (below(4) === 0) {
        const at = below(script.length)
        script = `${script.slice(0, at)}\\\n${script.slice(at)}`
        isInert &&= !/[#'\\]|<</.test(script.replace("\\\n", ""))
      }
      const texts = script.split("§")
      return texts.slice(1).map((_, index) => ({
        source: `${texts.slice(0, index + 1).join("1")}§${texts.slice(index + 1).join("1")}`,
        isInert
      }))
    }
  )
