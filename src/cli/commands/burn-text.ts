import { type Command, Option } from 'commander';
import { addExamples, addReadFlags, collect, INPUTS_HELP, wholeNumberArgument } from '../shared/arguments.js';
import { addRunFlags } from '../shared/run.js';
import { addPictureFlags } from './frames/picture.js';

export function addBurnTextCommand(program: Command): void {
  const labels = new Option('--labels <format>', "the format of a training set's boxes (default: coco)");
  const command = program
    .command('burn-text')
    .description('draw text into images and write its bounding boxes, to train and test detectors')
    .usage('[options] <inputs...> <output>')
    .argument('<paths...>', `inputs: ${INPUTS_HELP}; then a .png file, a DICOM file, or a folder for a training set`)
    .option('--plan <file>', 'texts, fonts, sizes and placements as JSON (default: a random name, ID and date)')
    .option('--text <text>', 'draw this at the top left (repeatable)', collect(String))
    .option('--seed <number>', "seed the random choices, in place of the plan's seed", wholeNumberArgument)
    .option('--boxes <file>', "where to write one image's boxes (default: the output with .json added)")
    .option('--count <number>', 'the images in a training set (default: one for each input)', wholeNumberArgument)
    .addOption(labels.choices(['coco', 'voc']))
    .option('--overwrite', 'replace files that are already there')
    .option(
      '--frame <index>',
      'the frame for a PNG file, from 0 (default: 0; in a set, a random one)',
      wholeNumberArgument,
    )
    // The font library is loaded only now, so that the other commands start without it.
    .action(async (paths, flags) => (await import('./burn-text-run.js')).runBurnText(paths, flags));
  addExamples(addRunFlags(addReadFlags(addPictureFlags(command))), [
    'burn-text image.dcm marked.dcm --seed 7',
    'burn-text image.dcm marked.png --text "DOE^JANE" --window 40,400',
    'burn-text image.dcm marked.png --plan plan.json --bits 16 --boxes labels.json',
    'burn-text archive set --count 5000 --size 512x512 --labels voc',
  ]);
}
