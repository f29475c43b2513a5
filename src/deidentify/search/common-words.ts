// Words that are no evidence of identity by themselves, although they stand in someone's name, ID or address.

/** What stands where a real name or ID is missing, and the titles and particles of names. */
const FILLERS = `anon anonym anonymized anonymised anonymous deidentified removed redacted unknown none null empty noname
  default dummy demo example sample test testing phantom patient pat subject volunteer research name first last firstname
  lastname family given owner operator physician doctor referring user admin service temp emergency trauma baby boy girl male
  female qa qc id dicom ct pet pt us cr dx nm mg xa rf mri mr mrs ms miss dr prof md phd do rn rt jr sr ii iii van von der den de del della di da du la le
  bin ibn al el st and the of for`;

/** Anatomy, technique, defined terms, and makers of equipment. Many are also surnames. */
const IMAGING_WORDS = `head brain neck face eye ear nose jaw skull spine cord back chest lung heart breast rib liver kidney
  pancreas prostate bladder stomach esophagus thyroid thorax headneck cervix uterus ovary rectum shoulder extremity
  glioma sarcoma lymphoma melanoma colon bowel abdomen pelvis hip arm hand wrist finger thumb palm elbow leg knee shin ankle foot feet heel toe body bone
  skin fat water blood air soft tissue gray grey white black red green blue brown yellow dark light left right upper lower
  long short small large little big high low middle center centre front top side inner outer whole full half wall base
  apex mass node lesion tumor cyst marker mark pin wire screw stent seed field beam block wedge mask couch table plan
  dose boost arc ring cone line point area volume image frame slice series study scan scout survey view cine movie color
  colour palette monochrome rgb ybr iso mono screen capture secondary primary original derived other axial sagittal
  coronal coronary oblique localizer ax cor sag tra lat med sup inf ant post pre con contrast plain standard normal routine
  general basic fast quick sharp smooth fine hard detail edge flow phase echo spin pulse gradient diffusion perfusion
  dynamic static gated rest stress early late delayed single double dual multi linear manual automatic auto helical
  spiral sequence protocol mode filter window level map raw sub sum mean min max mip mpr tse fse gre epi dwi dti adc
  asl bold flair stir flash blade space star swan bravo cube fame lava vibe haste dixon tof se ir ep
  xray yes no not on in at to by with new old one two all an as be he is it or so up
  siemens philips ge gems toshiba canon hitachi fujifilm fuji agfa kodak carestream konica minolta hologic varian elekta
  samsung shimadzu mindray esaote bruker uih united picker marconi elscint acuson zeiss leica healthineers`;

/** What the names and addresses of many institutions share. */
const PLACE_WORDS = `hospital hospitals clinic clinics clinical medical medicine health healthcare care imaging radiology
  radiotherapy oncology cardiology neurology psychology diagnostic diagnostics university college school institute
  institution department dept division unit laboratory lab group systems system services science sciences foundation
  trust national regional county city state community memorial royal saint children childrens women womens cancer
  infirmary practice associates company corporation inc ltd llc gmbh klinik klinikum krankenhaus praxis radiologie
  hopital clinique hospitalier ospedale clinica centro ziekenhuis street road avenue drive lane row way place square
  building floor suite room wing north south east west strasse rue via station scanner workstation console`;

/** Terms of code strings that are also names. In a code string they are taken for the term. */
const CODE_WORDS = `lin log rao lao col man pos neg sim rot sin std mag dis rad lut per par res sat tan ter fov des ang cal
  cos dia gen lim loc mar mas mat mod mol nor pan rec ref sec seg tom tomo cardio circle ellipse polygon closed open
  planar photon proton electron organ external support cavity bolus prone supine complete partial final verified
  approved identity inverse sigmoid stack label control real text code date time container contains separate mosaic`;

/** What people join to a name, as in SMITHFU. "US" is not here, since it ends too many words. */
const ABBREVIATIONS = /^(ct|mr|xr|rt|fu|qa|cta|mra|mri|pet|pre|dti|dwi|srs|[pcgi]tv|oar|imrt|vmat|sbrt|spect)$/;

/** Whether letters that touch a name are a word of their own. Short common words also end or begin other words. */
export const isJoinedWord = (word: string): boolean =>
  ABBREVIATIONS.test(word) || (word.length > 3 && kindOfWord(word) === 'common');

/** `filler` words are never looked for. `common` and `code` words count only beside another part of the same name. */
type WordKind = 'filler' | 'common' | 'code';

let kinds: Map<string, WordKind> | undefined;

/** Undefined for a distinctive word. */
export function kindOfWord(word: string): WordKind | undefined {
  const listed = (words: string, kind: WordKind): [string, WordKind][] => words.split(/\s+/).map((one) => [one, kind]);
  kinds ??= new Map([
    ...listed(CODE_WORDS, 'code'),
    ...listed(`${IMAGING_WORDS} ${PLACE_WORDS}`, 'common'),
    ...listed(FILLERS, 'filler'),
  ]);
  return kinds.get(word);
}
